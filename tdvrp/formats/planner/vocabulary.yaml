# The words of planners' tables, in English, French, Spanish and German. vocabulary.py reads this file.
#
# Words are in small letters, without accents. In a list of words, $name stands for one of the lists below,
# a|b for either word, and a+b for both in one word, in either order. After a colon comes an implied unit.

lists:
  latitude: latitude lat breitengrad breite latitud
  longitude: longitude lon lng long langengrad lange longitud
  pair: coordinates coords latlon latlng latlong latitudelongitude gps coordonnees coordenadas koordinaten
  opens: opens open opening opentime openingtime opensat openfrom from start starttime earliest earliesttime
    earliestarrival ready readytime twstart twopen twearly twfrom windowstart windowopen windowfrom
    timewindowstart timewindowfrom timefrom notbefore noearlierthan after slotstart von ab fruhestens ouverture
    debut debutcreneau auplustot apertura inicio desde abre completeafter
  closes: closes close closing closetime closingtime closesat openuntil to until end endtime latest latesttime
    latestarrival due duetime duedate deadline twend twclose twlate twto windowend windowclose windowto
    timewindowend timewindowto timewindowstop timeto notafter before deliverby dueby slotend bis spatestens
    nolaterthan arriveby fermeture fin fincreneau auplustard limite cierre hasta cierra completebefore
  window: window windows timewindow timewindows deliverywindow openinghours timeslot slot zeitfenster
    offnungszeiten creneau creneauhoraire plagehoraire horaire horaires horario franja franjahoraria ventana
    ventanahoraria tw fenetre fenetrehoraire
  begins: opens open start from earliest debut inicio von
  ends: closes close latest deadline by
  between: window timewindow slot between creneau plage ventana
  skills: skills skill requiredskills requiredskill requires requirements equipment competences competence
    habilidades habilidad requisitos fahigkeiten qualifikation vehiclefeatures
  skill: refrigerated chilled frozen fridge taillift liftgate hazmat adr crane frigo hayon refrigerado
  pickup: pickup collection origin enlevement collecte recogida origen abholung
  home: start home depot base depart origen
  finish: end finish arrivee destino
  depot: depot depots deposito warehouse entrepot almacen lager hub base branch dc facility terminal store
  vehicle: vehicle vehicles van truck $crew worker resource route tour team vehicule vehiculo fahrzeug tournee ruta
  break: break lunch pause descanso pausa
  most: max maximum maxi maxima maximo maximale limit
  least: min minimum minima minimo least
  stops: stops drops deliveries jobs visits orders tasks arrets paradas stopps
    stop|drop|job|visit|order|task+count numberof+stops|drops|jobs|visits|orders|tasks
  cost: cost costs price rate cout coste costo kosten
  cost_per: $cost costper rateper coutpar costepor costopor kostenpro per
  loading: loadingtime loading ladezeit tempschargement tiempocarga
  crew: driver courier technician chauffeur conducteur conductor repartidor livreur fahrer
  preferred: preferred prefered preference prefer prefers favourite favorite prefere preferee preferido preferente
    bevorzugter bevorzugtes wunsch
  excluded: not notthis notby never excluded exclude banned blocked barred forbidden avoid notallowed exclu interdit
    excluido prohibido gesperrter gesperrtes ausgeschlossener nicht
  one_vehicle: vehicle vehicles vehicletype van vans truck trucks drivers $crew vehicule vehiculo fahrzeug
  late: late lateness delay retard retraso verspatung
  allowed: max maximum maxi maximo maximale allowed allowable allowance permitted tolerance limit autorise
    autorisees tolere permitido permitidas erlaubt erlaubte
  late_cost: $late+cost|costs|penalty|fee|charge|price|cout|penalite|coste|costo|penalizacion|kosten costoflateness
    costlate verspatungskosten
  overtime: overtime ot heuressup heuressupplementaires horasextra horasextras uberstunden
  overtime_cost: $overtime+cost|costs|price|pay|wage|cout|coste|costo|kosten
  per: per eur eurper usd usdper gbp gbpper chf chfper par por pro
  break_after: breakafter breakevery restafter lunchafter pauseapres descansotras descansocada pausenach
  status: status state statut etat estado zustand stato
  fillers: of the de du d des la le l del heure hora geo gps required
  neutral: is name id code no number nr ref today time times clock hh mm hhmm only must

cells:
  blank: ["", "-", –, —, <Null>, <null>, "NULL", "null"]
  "yes": 1, x, y, yes, true, ja, oui, si, wahr, vrai, verdadero, ✓, ✔
  ticks: x, ✓, ✔  # Beside these, an empty cell may well mean no.
  "no": 0, n, no, false, nein, non, falsch, faux, falso, none
  unlimited: any, unlimited, no limit, inf, illimite, ilimitado, unbegrenzt
  all: all, none, n/a, tous, todos, alle
  unassigned: unassigned, not assigned, tbd, tba, tbc, auto, non affecte, non assigne, sin asignar, nicht zugewiesen
  any_time: eod, cob, end of day, anytime, any time, all day, flexible, 24/7, toute la journee, todo el dia, ganztags
  half_days: am, pm, morning, afternoon, evening, matin, apres-midi, manana, tarde
  open_end: open, none, any, anywhere, first stop, last stop, no return, libre, ouvert, abierto, offen
  depot: depot, deposito
  warehouse: warehouse, entrepot, almacen, lager  # These may be the depot, or a customer.
  pickup: pickup, pick-up, pick up, backhaul, collection, collect, return, enlevement, collecte, ramasse, ramassage,
    retour, recogida, recoleccion, abholung, retoure, uplift, devolucion
  delivery: delivery, deliver, drop, dropoff, drop-off, drop off, stop, livraison, entrega, lieferung, zustellung,
    auslieferung, reparto
  pickup_letters: p, pu, col, coll
  other_letters: d, do, del, out, outbound, t, s, task, service, visit  # They stand beside a P.
  doubtful_letters: c, r, in, inbound  # They may mark a collection, if they stand beside one of the next.
  delivery_letters: d, del, out, outbound
  first: first, first stop, first drop, 1st, premier, en premier, primero, primera, erster, zuerst
  last: last, last stop, last drop, dernier, en dernier, ultimo, ultima, letzter, zuletzt
  no_position: auto, middle, anywhere, normal
  total: total, totals, sum, summe
  priorities: ["low, l, basse, faible, baja, niedrig",
    "normal, m, medium, standard, regular, normale, moyenne, media, mittel", "high, h, haute, elevee, alta, hoch",
    "urgent, c, urgente, critical, dringend"]

units:  # Each line has the size of a unit, in km where it is a length, and its spellings.
  north: [1 deg degrees dd wgs84 ° n °n, -1 s °s]
  east: [1 deg degrees dd wgs84 ° e °e, -1 w °w]
  length: [1 km, 0.001 metres m meters, 1.609344 miles mile mi]
  money: [1 eur euro euros usd gbp chf]
  speed: [1 factor kmh kph, 0.01 %, 1.609344 mph]
  count: [1 x]

goods:  # measures.py reads a heading of goods word by word.
  weights: [1 kg kgs kilo kilos kilograms kilogrammes kilogramos, 0.001 g grams,
    1000 t tonne tonnes ton tons toneladas, 0.45359237 lb lbs pounds]
  volumes: [1 m3 cbm, 0.001 l litre litres liter liters litros ltr, 0.028316846592 ft3 cuft cft]
  pieces: [pallets palettes palets pales paletten plts, parcels packages colis paquetes bultos pakete,
    boxes cartons cajas kartons, crates caisses kisten, cages rollcages rolls, cases, totes, bags, kegs, drums, bins,
    ldm, passengers, quantity units items pcs pieces unites unidades piezas stuck]
  one_piece: [pallets pallet palette palet, parcels parcel package, boxes box carton, crates crate, cases case,
    quantity unit item pc piece]
  kinds: [weight wt mass poids peso gewicht, volume vol cube volumen]
  sides: [delivery deliveries deliver drop dropoff livraison livrer entrega lieferung,
    pickup pickups collect collection backhaul backhauls return returns collecte enlevement reprise retour recogida
    abholung, capacity capacities cap payload max maximum limit capacite utile capacidad maxima maximo util kapazitat
    nutzlast zuladung, least min minimum minima minimo]
  amounts: demand demands load qty amount count spaces menge bedarf ladung demande quantite qte charge demanda
    cantidad carga quantity quantities
  demands: demand demands demande demanda bedarf  # These are delivered, whatever stands beside them.
  documents: delivery drop livraison entrega lieferung  # Alone, such a heading may be that of a document's number.
  fillers: in en of de a to total gross brut bruto order ordered cargo vehicle shipment optional
  how_many: number no num nb nbre nombre numero n anzahl
  money: order|total+amount delivery|total+charge
  listed: deliveryquantities pickupquantities capacities  # A cell has an amount for each dimension, as in "200 3".

headings:  # Words that say something of any column.
  remarks: note notes comment comments remark remarks instruction instructions details commentaire commentaires
    remarque remarques notas comentario comentarios observaciones bemerkung hinweis
  records: created updated modified placed
  harmless: notification notifications notify sms signature proof pod photo paid prepaid invoiced fragile gift
    geocoded verified electric leased  # No plan depends on a yes or a no under such a heading.
  labels: description info memo address street house city town phone telephone tel mobile fax postcode postal zip email
    contact name id ref reference code value invoice adresse rue ville cp direccion calle ciudad telefono codigo
    strasse hausnummer ort plz telefon
  number: no nr number numero nummer
  time: time hours window slot deadline
  days: date day weekday jour fecha dia datum tag lieferdatum liefertag liefertermin
  visit: delivery deliver visit service ship shipping dispatch route trip scheduled planned requested promised for on
    de livraison prevue souhaitee entrega prevista
  crews: $crew  # A stop's column with such a heading names who is to serve it.
  units: unit units uom um unite unidad einheit measure
  regions: state estado  # Such a column may be part of an address.
  negations: not no non out never avoid except exclude excluded banned blocked closed lunch break nicht kein pas sauf
    ferme cerrado geschlossen
  needs: needs need requires require required has with
  contacts: phone mobile cell email serial id name team teams types tags  # Columns by which a stop names a vehicle.
  fleet_sheets: vehicles fleet vans trucks drivers routes vehicules flotte vehiculos flota fahrzeuge
  depot_sheets: depots depot depositos

# Each kind of table has these parts.
#
# roles: What a column can be. Of two roles with one spelling, the first that fits wins.
#   called: Its headings, the best first.
#   fits: What the cells must be like for such a heading to count.
#   units, numbered: Its units, and how many such columns there may be.
#   rivals: Of several such columns, that with the best heading has the role.
#   several: All such columns have it.
#   holds, cues: A column with another heading has the role if it holds such cells, and its heading has one of the
#     cues and otherwise only neutral words. With other words too, the role is offered.
#   offered: It is offered for such cells even if the heading has no cue.
#   needs: A heading must have one of these words too, to count by its cues.
#   unless: A heading with one of these words does not count.
#   like: Parts of headings that are about the role. Such a column that has no role is a question.
#   second: Of two columns for the role, the one with a cue of this other role has that.
#   means: What the role is, for an offer.
# fillers: Words that add nothing to a heading, as in location_latitude.
# neutral: Further words that change nothing beside a cue.
# suspicious: Words that make a heading look like that of a constraint.
# unsupported: Constraints that tdvrp lacks, each with parts of the headings that name it.
# unused: Headings that may look like a constraint but are planned anew, each with what is said of them.
# cancelled, doubtful, active: Cells that take a row out of the plan, cells that may, and cells that leave it in.
# layouts: Those of other products. A table has one if it has a heading of each entry of known_by. The layout
#   then says what some columns are, and what an empty cell means in some roles.

# The headings of the columns that an address is put together from. A column with the role address is the street.
address_parts:
  street: address adresse direccion anschrift street addressline1 address1 streetaddress streetname deliveryaddress
    shiptoaddress shippingaddress strasse lieferadresse rue calle straat adres
  number: housenumber houseno housenr streetnumber streetno hausnummer hausnr huisnummer
  more: address2 addressline2 street2 adresszusatz
  state: state province
  postcode: postcode postalcode zip zipcode plz postleitzahl cp codepostal codigopostal
  town: city town village municipality ort stadt gemeinde ville commune ciudad localidad plaats

stops:
  roles:
    coordinates: {called: $pair location position point geometry wkt ubicacion to destination, fits: pairs}
    lon_lat: {called: lonlat lnglat longlat longitudelatitude}
    after:  # The first heading is also that of a time. It counts if the cells name other rows.
      called: after afterorder afterorderid afterorderno afterordernumber afterstop afterid afterjob
        aftercustomer comesafter mustfollow follows predecessor predecessors predecessorid precededby aprescommande
        despuesde despuesdepedido nachauftrag vorganger
      fits: names
      like: precedence predecessor relatedorder
      means: the orders to serve before this one
    before:
      called: before beforeorder beforeorderid beforeorderno beforeordernumber beforestop beforeid beforejob
        beforecustomer comesbefore mustprecede precedes successor successors successorid followedby avantcommande
        antesde antesdepedido vorauftrag nachfolger
      fits: names
      like: precedence successor relatedorder
      means: the orders to serve after this one
    opens: {called: $opens, fits: times, units: time, numbered: 3, holds: times, offered: true,
      cues: $begins begin after earlier ready opening ouverture apertura desde ab, means: the earliest time to begin}
    closes: {called: $closes, fits: times, units: time, numbered: 3, holds: times, offered: true,
      cues: $ends to until till end before due closing cutoff fin bis hasta fermeture cierre,
      means: the latest time to begin}
    name:
      called: name stopname customername locationname sitename stop customer client location site place label nom
        nombre kunde cliente company recipient destinataire destinatario raisonsociale destination to
        recipientname visitname alias addresscompanyname shiptoname shipto
      rivals: true
    id:
      called: id stopid customerid custno locationid siteid customerno customernumber clientid codeclient codigo
        kundennummer
      rivals: true
    order:
      called: orderid orderno ordernumber order orderref reference ref jobid commande ncommande nocommande
        numerocommande pedido nopedido numeropedido auftrag auftragsnummer
      fits: references
      rivals: true
    address: {called: address adresse direccion anschrift street addressline1 shiptoaddress, rivals: true}
    latitude: {called: $latitude tolat tolatitude, units: north}
    longitude: {called: $longitude tolon tolng tolong tolongitude shiptolong, units: east}
    x: {called: x xcoord xcoordinate coordx easting tox pointx, units: length}
    y: {called: y ycoord ycoordinate coordy northing toy pointy, units: length}
    service:
      called: service servicetime servicetimes serviceduration duration stoptime stopduration dwell dwelltime unload
        unloading unloadingtime unloadtime timeatstop timeonsite onsite visitduration servicezeit standzeit
        entladezeit abladezeit dauer duree tempsservice dureeservice tempsarret dureearret dechargement tempsdechargement
        duracion servicio tiemposervicio tiempoparada tiempodescarga minutes:min
      units: time
      holds: lengths
      cues: service duration dwell unloading duree duracion dauer
      offered: true
      means: the time spent at the stop
    setup: {called: setup setuptime parkingtime rustzeit checkintime, units: time}
    loading: {called: $loading, units: time}
    window: {called: $window, numbered: 3, holds: spans, cues: $window hours appointment, offered: true,
      means: when service may begin}
    release:
      called: release releasetime releasetimes goodsready readyatdepot disponibilite liberacion inboundarrivetime
      units: time
    depot: {called: depot isdepot deposito, fits: depot_marks, holds: flags, cues: depot warehouse hub,
      means: a mark for the depots}
    from_depot: {called: fromdepot, holds: depots, cues: $depot from origin origen home source, offered: true,
      means: the depot that serves the stop}
    kind: {called: type kind role stoptype category action operation tipo typ ordertype tasktype typeofstop activity,
      fits: kinds, rivals: true, holds: directions, cues: type kind direction p d pd, offered: true,
      means: which rows are pickups}
    is_pickup: {called: ispickup, fits: flags, holds: flags, cues: $pickup pick collect backhaul return,
      means: a mark for the rows whose amount is collected}
    status: {holds: statuses, cues: $status, offered: true,
      means: a status by which only cancelled rows are left out}
    skip: {holds: statuses, offered: true, means: a status by which all such rows are left out}
    cancelled: {holds: flags, cues: cancelled canceled cancel void deleted skip hold annule storniert cancelado,
      means: a mark for the rows to leave out}
    available: {holds: flags, cues: active include included available enabled actif activo aktiv,
      means: a mark for the rows to plan}
    assignment_rule: {}
    skills: {called: $skills, several: true, holds: skills, cues: $skills needs required features, offered: true,
      means: what the vehicle must have}
    skill_words: {called: specialtynames, several: true}
    skill: {called: $skill, fits: flags, several: true, holds: flags, offered: true,
      means: something that the vehicle must have}
    vehicles:
      called: vehicles vehicle allowedvehicles allowedvehicle assignedvehicle assignedvehicles vehicletype van truck
        driver assigneddriver vehicule vehiculo fahrzeug chauffeur conductor fahrer assignedto assignedtodriver
        driveremailorphonenumber
      fits: names
      several: true
      holds: vehicles
      cues: $vehicle assigned assignee allocated allowed types tags
      unless: $preferred $excluded
      offered: true
      means: the only vehicles that may serve the stop
    preferred_vehicles:
      called: $preferred+$one_vehicle
      fits: names
      several: true
      holds: vehicles
      cues: $preferred $vehicle assignee type types
      needs: $preferred
      unless: $excluded
      means: the vehicles that should serve the stop
    excluded_vehicles:
      called: $excluded+$one_vehicle donotsend donotassign donotassignto
      fits: names
      several: true
      holds: vehicles
      cues: $excluded $vehicle this type types
      needs: $excluded
      unless: $preferred
      means: the vehicles that may not serve the stop
    same_vehicle:
      called: same|meme|mismo|gleiches|gleicher+$one_vehicle|route|tour|tournee|ruta samevehicleas samevanas
        sametruckas samedriveras samerouteas samevehiclegroup keeptogether togetherwith deliverwith
    position:
      called: position routeposition positioninroute stopposition firstlast firstorlast posicion
      fits: positions
      holds: positions
      cues: position order sequence stop first last
      offered: true
      means: which stops come first or last
    first: {called: first firststop firstdrop deliverfirst mustbefirst, fits: flags, unless: order delivery customer client}
    last: {called: last laststop lastdrop deliverlast mustbelast, fits: flags, unless: order delivery customer client}
    max_late:
      called: $late+$allowed lateok canbelate maybelate graceperiod gracetime graceminutes:min gracemin:min lateby+$allowed
        minuteslateallowed:min minslateallowed:min allowedminuteslate:min maxminuteslate:min maxminslate:min
        lateminutesallowed:min hourslateallowed:h maxhourslate:h
      units: time
      like: lateness maxlate violationtime maxdelay
      means: how late the stop may be served
    late_cost:
      called: $late_cost $late_cost+$per costperminutelate:min costperminlate:min costperlateminute:min
        penaltyperminutelate:min costperhourlate:h
      units: per time
      like: latecost latefee latepenalty latenesscost latenesspenalty
      means: the price of lateness
    max_ride:
      called: $most|longest+ride|ridetime|rideduration|transit|transittime|timeonboard|onboardtime|timeinvehicle|trajet
      units: time
      like: ridetime transittime
      means: the longest ride of a shipment
    compatibility:
      called: compatibility compatibilityclass compatibilitygroup segregation segregationgroup keepapart
        compatibilite compatibilidad kompatibilitat zusammenladung
    group: {called: alternatives alternativegroup oneof eitheror}
    priority: {called: priority prio priorite prioridad prioritat, units: count, holds: flags,
      cues: priority urgent urgency vip, means: who is served first if not all can be}
    rank: {called: priorityrank, units: count}
    prize: {called: prize prizes skippenalty, units: money}
    shipment: {called: shipment shipmentid shipmentno pair pairid envoi expedition envio sendung}
    origin: {called: origin from pickupfrom pickupat origine origen $pickup|from+$pair}
    pickup_latitude: {called: $pickup|from+latitude|lat|latitud, units: north}
    pickup_longitude: {called: $pickup|from+longitude|lon|lng|long|longitud, units: east}
    pickup_x: {called: $pickup|from+x, units: length}
    pickup_y: {called: $pickup|from+y, units: length}
    pickup_opens: {called: $pickup+$begins, units: time}
    pickup_closes: {called: $pickup+$ends, units: time}
    pickup_window: {called: $pickup+$between}
    pickup_service: {called: $pickup+service|servicetime|duration|duree|duracion, units: time}
  fillers: $fillers delivery deliver customer client location stop site order address dest destination dropoff drop
    requested preferred promised estimated livraison entrega lieferzeit
  neutral: $neutral window windows timewindow tw slot complete arrive arrival visit service task job up to served
    ship assigned fixed
  suspicious: earliest opens opening ouverture apertura latest deadline closes closing cutoff fermeture cierre window
    windows slot timeslot appointment creneau horaire horario franja zeitfenster duration dwell unloading minutes mins
    duree duracion dauer temps tiempo pickup pickups backhaul backhauls recogida enlevement skill skills requires
    required needs temperature restriction restrictions priority urgent urgency vehicle vehicles max maximum min
    minimum limit capacity must only depot cancelled canceled cancel cancellation deleted voided storno appt rdv cita
    termin
  unsupported:
    a limit on waiting: maxwait
    a time by which collected goods must be at the depot: outbounddeparttime
  unused:
    the order of the stops is planned anew: sequence seq sequenceno sequencenumber reihenfolge ordre orden
      stop|visit|route|drop|delivery+order|sequence stopnumber stopno
  cancelled: cancelled, canceled, cancel, void, voided, deleted, do not deliver, annule, annulee, storniert, storno,
    cancelado, cancelada, anulado, anulada
  doubtful: delivered, completed, done, closed, failed, on hold, on-hold, hold, held, postponed, rescheduled, draft,
    refunded, rejected, inactive, suspended, livre, livree, geliefert, erledigt, entregado, complete, backorder,
    backordered, returned, reporte, reportee, gesperrt, aplazado
  active: open, new, pending, ready, confirmed, active, ok, scheduled, unscheduled, planned, unplanned, assigned,
    unassigned, booked, accepted, approved, released, allocated, created, placed, ordered, received, processing,
    in progress, picking, picked, packed, loaded, dispatched, out for delivery, ready to ship, ready for delivery,
    to deliver, to do, paid, unpaid, unfulfilled, invoiced, normal, urgent, a livrer, a planifier, nouveau, nouvelle,
    ouvert, ouverte, confirme, confirmee, valide, validee, pret, prete, en cours, en preparation, planifie, planifiee,
    pendiente, nuevo, abierto, confirmado, preparado, listo, activo, offen, neu, bestatigt, freigegeben, bereit,
    geplant, aktiv
  layouts:
    ArcGIS:
      known_by: name curbapproach|maxviolationtime|maxviolationtime1|deliveryquantities|deliveryquantity1|assignmentrule
      columns: {assignmentrule: assignment_rule, routename: vehicles, curbapproach: ignore, maxviolationtime: ignore,
        maxviolationtime1: ignore, maxviolationtime2: ignore, bearing: ignore, bearingtol: ignore, navlatency: ignore}
      blanks: {service: 0, goods: 0}
    Route4Me's API:
      known_by: address isdepot time
      columns: {time: service_seconds, timewindowstart: opens_seconds, timewindowend: closes_seconds,
        timewindowstart2: opens_2_seconds, timewindowend2: closes_2_seconds, priority: rank}
      blanks: {service: 0, goods: 0}
    Route4Me: {known_by: alias address, columns: {priority: rank}, blanks: {service: 0, goods: 0}}
    Onfleet:
      known_by: servicetime completeafter|completebefore|pickup quantity|recipientname
      columns: {pickup: is_pickup}
      blanks: {service: 0, goods: 0}
    Circuit: {known_by: addressline1 earliesttime|latesttime|timeatstop, blanks: {service: 0, goods: 0}}
    OptimoRoute: {known_by: orderid duration twfrom|timewindowfrom|timewindows|load1, blanks: {service: 0, goods: 0}}
    Routific: {known_by: address duration load from|start|starttime|timewindowstart, blanks: {service: 0, goods: 0}}

vehicles:
  roles:
    count: {called: count number quantity qty vehicles nombre quantite cantidad anzahl available, fits: numbers,
      units: count}
    name: {called: name vehiclename vehicle vehicles van truck nom vehicule nombre vehiculo fahrzeug, rivals: true}
    id: {called: id vehicleid plate registration immatriculation matricula kennzeichen, rivals: true}
    driver: {called: driver drivername technician chauffeur conducteur conductor fahrer, rivals: true}
    type: {called: type vehicletype kind model tipo typ, rivals: true}
    profile: {called: profile routingprofile travelmode profil perfil}
    available: {called: available active inservice inuse onduty disponible verfugbar, holds: flags,
      cues: available active enabled working include operational actif activo aktiv, means: a mark for the vehicles to use}
    cancelled: {called: outofservice offduty, holds: flags, cues: off unavailable inactive disabled broken sick absent,
      means: a mark for the vehicles to leave out}
    status: {holds: statuses, cues: $status availability, offered: true,
      means: a status by which such vehicles are left out}
    assignment_rule: {}
    shift_start:
      called: shiftstart shiftfrom workstart availablefrom departure depart salida schichtbeginn debutservice
        inicioturno iniciojornada earlieststarttime earlieststart arbeitsbeginn $opens
      fits: times
      units: time
      holds: times
      cues: $begins begin after
      offered: true
      means: when the shift begins
    shift_end:
      called: shiftend shiftto workend availableuntil availableto finish return retour schichtende finservice finturno
        finjornada arbeitsende $closes
      fits: times
      units: time
      holds: times
      cues: to until till end finish return back fin bis hasta
      offered: true
      means: when the shift ends
    latest_start: {called: lateststarttime lateststart latestdeparture, units: time}
    shift: {called: shift hours workinghours turno jornada schicht arbeitszeit $window, holds: spans,
      cues: shift hours work working, offered: true, means: the shift}
    start:
      called: $home from startdepot startsat startat startplace homedepot homebase deposito almacen salida standort
        $pair $home+$pair startdepotname startaddress
      holds: depots
      cues: $home $depot origin from
      second: load_at
      offered: true
      means: where the vehicle starts
    load_at:
      called: loadat loadsat loadingdepot loaddepot loadingplace loadatdepot chargea cargaen ladeort
      cues: $depot
    starts_loaded:
      called: startsloaded startloaded loaded preloaded alreadyloaded loadedovernight loadedatstart leavesloaded
        dejacharge precharge precargado vorgeladen
      fits: flags
    unload_at:
      called: unloadat unloadsat unloadingdepot unloaddepot unloadatdepot unloadbeforehome unloadbeforegoinghome
        unloadbeforeend mustunload dechargea descargaen entladeort
    returns: {called: returns return returntodepot returnstodepot roundtrip retour regreso, fits: flags}
    end:
      called: end to finish return enddepot endsat endat endplace arrivee retour fin destino llegada ziel end+$pair
        enddepotname endaddress
      holds: depots
      cues: $finish destination return
      offered: true
      means: where it ends
    start_latitude: {called: $latitude $home+$latitude, units: north}
    start_longitude: {called: $longitude $home+$longitude, units: east}
    start_x: {called: x $home+x, units: length}
    start_y: {called: y $home+y, units: length}
    end_latitude: {called: $finish+latitude|lat|latitud, units: north}
    end_longitude: {called: $finish+longitude|lon|lng|long|longitud, units: east}
    end_x: {called: $finish+x, units: length}
    end_y: {called: $finish+y, units: length}
    loading: {called: $loading startdepotservicetime, units: time}
    fixed_cost: {called: cost cout coste costo fixkosten callout $cost+fixed|fixe|fijo|day|daily|perday|vehicle|callout,
      units: money}
    time_cost:
      called: timecost $cost_per hourlyrate:h hourlycost:h couthoraire:h coutparheure:h costeporhora:h costoporhora:h
        stundensatz:h kostenprostunde:h
      units: per time
    overtime_cost:
      called: overtimerate:h otrate:h overtimehourlyrate:h hourlyovertimerate:h uberstundensatz:h
        costperovertimehour:h $overtime_cost $overtime_cost+$per overtimerateper otrateper
      units: per time
      like: overtime
      means: the rate for overtime
    max_overtime:
      called: overtime|ot+$allowed overtime overtimeok othours:h overtimehoursallowed:h overtimeminutesallowed:min
        heuressup|heuressupplementaires|horasextra|horasextras|uberstunden+$allowed
      units: time
      like: overtime
      means: how much overtime is allowed
    paid_time:
      called: guaranteedhours:h hoursguaranteed:h guaranteedpaidhours:h minpaidhours:h minimumpaidhours:h paidhours:h
        guaranteedminutes:min guaranteedtime guaranteedpaidtime paidtime minpaidtime minimumpaidtime heuresgaranties:h
        horasgarantizadas:h garantiertestunden:h
      units: time
      like: guaranteed
      means: the time that is paid in any case
    distance_cost: {called: distancecost $cost_per kmcost kmrate, units: per length}
    speed: {called: speed averagespeed vitesse velocidad geschwindigkeit speedfactor:factor, units: speed}
    skills: {called: $skills features, several: true, holds: skills, cues: $skills features, offered: true,
      means: what the vehicle has}
    skill_words: {called: specialtynames, several: true}
    skill: {called: $skill, fits: flags, several: true, holds: flags, offered: true,
      means: something that a stop may need}
    max_duration:
      called: $most+duration|time|route|routeduration|routetime|workingtime|totaltime|duree|duracion|dauer
        maxhours:h maxworkinghours:h maxminutes:min heuresmax:h horasmax:h
      units: time
    max_driving:
      called: $most+driving|drivingtime|drivetime|traveltime|totaltraveltime|conduite|conduccion|lenkzeit
      units: time
    max_distance:
      called: $most+distance|totaldistance|routedistance|distancia|strecke maxkm kmmax maxmiles:mi range autonomie
        autonomia reichweite
      units: length
    max_stops: {called: $most+$stops, units: count}
    min_stops: {called: $least+$stops, units: count}
    break: {called: $break lunchbreak $break+length|duration|time|duree|duracion, units: time, numbered: 2}
    break_opens: {called: $break|lunchbreak+$begins, units: time, numbered: 2}
    break_closes: {called: $break|lunchbreak+$ends, units: time, numbered: 2}
    break_window: {called: $break|lunchbreak+$between, numbered: 2}
    break_end: {called: $break|lunchbreak+end|to|until|fin|bis, units: time, numbered: 2}
    break_after_work:
      called: $break_after $break_after+work|working|worktime|workingtime|travail|trabajo|arbeit maxworkbeforebreak
        breakafterhoursofwork:h breakafterhoursworked:h maxtimebetweenbreaks
      units: time
      like: breakafter breakevery betweenbreaks
      means: the working time after which a break is due
    break_after_driving:
      called: $break_after+driving|drive|drivingtime|drivetime|conduite|conduccion|lenkzeit maxdrivingbeforebreak
        breakafterhoursofdriving:h breakafterhoursdriving:h breakafterhoursdriven:h maxdrivingbetweenbreaks
      units: time
      like: breakafter breakevery betweenbreaks
      means: the driving time after which a break is due
    reloads: {called: reloads reload maxreloads canreload reloadat reloaddepots rechargements recargas}
    trips: {called: trips $most+trips|tours|viajes|touren, units: count}
  fillers: $fillers vehicle driver location eur euro usd gbp chf
  neutral: $neutral $depot shift work working in on assigned window timewindow tw
  suspicious: shift hours break breaks rest lunch cost costs rate wage capacity payload skill skills zone zones
    territory speed lat lon latitude longitude depot home max maximum min minimum limit must only
  unsupported:
    a time at the end of a route or of each leg: enddepotservicetime arrivedepartdelay
  unused: {}
  cancelled: out of service, off, off duty, broken, broken down, breakdown, repair, in repair, under repair,
    maintenance, in maintenance, workshop, sick, holiday, on leave, unavailable, not available, inactive, retired, sold,
    cancelled, hors service, en panne, defekt, werkstatt, krank, averiado, fuera de servicio, vacation, on vacation,
    on holiday, day off, absent, in shop, in the shop, in workshop, off road, au garage, malade, conge, indisponible,
    in werkstatt, in reparatur, urlaub, en taller, vacaciones, de baja
  doubtful: ""
  active: ok, active, available, ready, in service, in use, on, on duty, working, operational, online, idle, free,
    actif, disponible, en service, operationnel, activo, operativo, en servicio, aktiv, verfugbar, einsatzbereit, frei
  layouts:
    a Spanish rota:  # Elsewhere, salida is the departure.
      known_by: entrada|horaentrada|horadeentrada salida|horasalida|horadesalida
      columns: {entrada: shift_start, horaentrada: shift_start, horadeentrada: shift_start, salida: shift_end,
        horasalida: shift_end, horadesalida: shift_end}
      blanks: {}
    ArcGIS:
      known_by: name startdepotname|earlieststarttime|costperunittime
      columns: {assignmentrule: assignment_rule, costperunittime: cost_per_minute, costperunitdistance: cost_per_mile,
        maxtotaltime: max_duration_minutes, maxtotaltraveltime: max_driving_minutes,
        maxtotaldistance: max_distance_miles, overtimestarttime: ignore, costperunitovertime: ignore}
      blanks: {start: open, end: open}
